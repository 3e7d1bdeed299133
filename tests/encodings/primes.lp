number(2..40).
composite(X*Y) :- number(X), number(Y), X <= Y, X*Y <= 40.
prime(X) :- number(X), not composite(X).
twin((X,X+2)) :- prime(X), prime(X+2).
largest(X) :- prime(X), Y <= X : prime(Y).
odd_square(X**2) :- prime(X), X \ 2 = 1, X < 6.

?- twin(T).
% expect: T = (3,5)
% expect: T = (5,7)
% expect: T = (11,13)
% expect: T = (17,19)
% expect: T = (29,31)

?- largest(X).
% expect: X = 37

?- odd_square(X).
% expect: X = 9
% expect: X = 25
