fluent(lit;locked). time(0..2).
holds(F,0) ; holds(-F,0) :- fluent(F).
does(flip,0). does(lock,1).
holds(-lit,T+1) :- does(flip,T), holds(lit,T).
holds(lit,T+1) :- does(flip,T), holds(-lit,T).
holds(locked,T+1) :- does(lock,T).
holds(L,T+1) :- holds(L,T), not holds(-L,T+1), time(T+1).
:- holds(lit,0).

?- holds(L,2).
% expect: L = lit
% expect: L = locked
