node(1..4). edge(X,Y) :- node(X), node(Y), X < Y.
paint(X,r) | paint(X,g) | paint(X,b) :- node(X).
fails :- edge(X,Y), paint(X,C), paint(Y,C).
paint(X,(r;g;b)) :- fails, node(X).

?- fails.
% expect: yes

?- paint(1,C).
% expect: C = b
% expect: C = g
% expect: C = r
