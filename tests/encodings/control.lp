company(a;b;c;d).
owns(a,b,60). owns(a,c,30). owns(b,c,25). owns(c,d,40). owns(d,b,10).
{ owns(b,d,15) }.
controls(X,Y) :- company(X), company(Y), X != Y,
    #sum { S,direct : owns(X,Y,S) ; S,Z : controls(X,Z), owns(Z,Y,S) } > 50.

?- controls(X,Y).
% expect: X = a, Y = b
% expect: X = a, Y = c
% also in some model: X = a, Y = d
