adult(A) :- A >= 18.
minor(A) :- A >= 0, not adult(A).

?- minor(A).  % expect: A >= 0, A <= 17
