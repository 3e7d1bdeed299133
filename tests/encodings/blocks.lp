block(a;b;c). place(table). place(B) :- block(B). step(0..2).
holds(on(c,a),0). holds(on(a,table),0). holds(on(b,table),0).
1 { put(B,P,T) : block(B), place(P), B != P } 1 :- step(T).
:- put(B,_,T), holds(on(_,B),T).
:- put(_,P,T), block(P), holds(on(_,P),T).
holds(on(B,P),T+1) :- put(B,P,T).
-holds(on(B,Q),T) :- holds(on(B,P),T), place(Q), P != Q.
holds(F,T+1) :- holds(F,T), not -holds(F,T+1), step(T).
:- not holds(on(a,b),3). :- not holds(on(b,c),3).

?- put(B,P,T).
% expect: B = a, P = b, T = 2
% expect: B = b, P = c, T = 1
% expect: B = c, P = table, T = 0

?- holds(F,2).
% expect: F = on(a,table)
% expect: F = on(b,c)
% expect: F = on(c,table)
