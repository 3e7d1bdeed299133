#const moves = 7.
peg(a;b;c). disk(1..3). time(1..moves).
on(D,a,0) :- disk(D).
{ move(D,P,T) : disk(D), peg(P) } = 1 :- time(T).
moved(D,T) :- move(D,_,T).
on(D,P,T) :- move(D,P,T).
on(D,P,T+1) :- on(D,P,T), not moved(D,T+1), time(T+1).
covered(D,P,T+1) :- on(E,P,T), disk(D), E < D, time(T+1).
:- move(D,P,T), covered(D,P,T).
:- moved(D,T), on(D,P,T-1), covered(D,P,T).
:- disk(D), not on(D,c,moves).

?- move(D,P,T).
% expect: D = 1, P = a, T = 5
% expect: D = 1, P = b, T = 3
% expect: D = 1, P = c, T = 1
% expect: D = 1, P = c, T = 7
% expect: D = 2, P = b, T = 2
% expect: D = 2, P = c, T = 6
% expect: D = 3, P = c, T = 4
