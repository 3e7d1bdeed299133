adult(A) :- A >= 18.
minor(A) :- A >= 0, not adult(A).
