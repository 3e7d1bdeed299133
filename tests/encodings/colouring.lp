#const k = 3.
node(1..6). colour(1..k).
edge(1,(2;3;4)). edge(2,(3;5)). edge(3,(4;5)). edge(5,6). edge(4,6).
{ paint(N,C) : colour(C) } = 1 :- node(N).
:- edge(X,Y), paint(X,C), paint(Y,C).
:- not paint(1,1). :- not paint(2,2).

?- paint(N,C).
% expect: N = 1, C = 1
% expect: N = 2, C = 2
% expect: N = 3, C = 3
% expect: N = 4, C = 2
% expect: N = 5, C = 1
% expect: N = 6, C = 3
