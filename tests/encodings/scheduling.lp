job(cut,2). job(sew,3). job(dye,2). job(pack,1).
before(cut,sew). before(sew,pack). before(dye,pack). shares(cut,dye).
1 { start(J,0..6-D) } 1 :- job(J,D).
end(J,S+D) :- start(J,S), job(J,D).
:- before(I,J), end(I,E), start(J,S), S < E.
:- shares(I,J), start(I,S), end(I,E), start(J,T), end(J,F), S < F, T < E.
makespan(M) :- M = #max { E : end(_,E) }.

?- start(J,S).
% expect: J = cut, S = 0
% expect: J = pack, S = 5
% expect: J = sew, S = 2
% also in some model: J = dye, S = 2
% also in some model: J = dye, S = 3

?- makespan(M).
% expect: M = 6
