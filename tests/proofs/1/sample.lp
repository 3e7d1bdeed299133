% One statement for each way of lowering. The sample proofs name their parts, so this file must not change.
n(1..3). edge(1,(2;3)). edge(2,3).
1 { on(X) : n(X) } 2.
left | right.
left :- right. right :- left.
path(X,Y) :- edge(X,Y).
path(X,Z) :- path(X,Y), edge(Y,Z).
source(X) :- n(X), not edge(_,X).
ready(X) :- n(X), ready(Y) : edge(Y,X).
plain :- X > 0 : n(X).
total(S) :- S = #sum { X : n(X) }.
some :- #max { X : on(X) } != 0, not not left.
-lit(X) :- n(X), not lit(X).
lit(X+1) :- n(X), X < 2.
fresh(X) :- not n(X), X != "a b".
deep([a,b,c,d,e,f,g,h,i,j,k,l]).
seen(X) :- on(X). seen(Y) :- seen(X), edge(X,Y).
pick(X) : n(X) :- left.
both :- either : both, n(1). either :- both. either :- left.
never :- not left.
