% Statements that later versions lower differently. The sample proofs name their parts, so this file must not change.
n(3).
1 { p } 6/N :- n(N).
at(1). step(5).
next(X+S) : step(S) ; stay :- at(X).
d(1..2).
#sum { X*2 : q(X) : d(X) } >= 6.
few :- { not e(X,_) : d(X) } 2.
low(X) :- 0 <= X < 2, d(X+1), #count { Y : d(Y), Y > X } > 1.
r(X) :- d(X), s(X) : r(X).
s(X) :- r(X).
{ v }.
2 { u } 6/N :- n(N), v.
