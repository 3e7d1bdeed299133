% The sample proofs name the parts of these rules, so this file must not change.
name(ann).
adult(A) :- A >= 18.
minor(A) :- A >= 0, not adult(A).
even(N) :- N = 2*K.
odd(N) :- N = 2*K + 1.
{ lit(0) }.
lit(T+1) :- lit(T).
slot(X) :- X+0 > 0, X+0 < 4.
few :- #count { X : slot(X) } < 4.
{ open(X) } :- X+0 > 0.
served(X) :- open(X).
served(X) :- X+0 > 0, not open(X).
left(X) ; right(X) :- X+0 < 0.
half(X, X/2) :- X+0 > 0.
