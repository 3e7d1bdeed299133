part(cpu(fast),300,90). part(cpu(slow),120,35). part(gpu,400,150). part(psu(big),110,-300). part(psu(small),50,-120).
1 { has(cpu(fast;slow)) } 1.
1 { has(psu(big;small)) } 1.
{ has(gpu) }.
:- has(gpu), not has(cpu(fast)).
:- #sum { W,P : has(P), part(P,_,W) } > 0.
price(T) :- T = #sum { C,P : has(P), part(P,C,_) }.
:- price(T), not 400 <= T <= 900.

?- has(P).
% expect: P = cpu(fast)
% expect: P = psu(big)
% also in some model: P = gpu

?- price(T).
% expect: no
% also in some model: T = 410
% also in some model: T = 810
