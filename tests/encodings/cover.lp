edge(1,2). edge(1,3). edge(1,4). edge(4,5). edge(5,6). edge(5,7).
in(X) v in(Y) :- edge(X,Y).
:- #count { X : in(X) } > 3.

?- in(X).
% expect: X = 1
% expect: X = 5
