makes(tea,a,b). makes(ink,b,c). makes(oil,d,d).
controlled(c,a,d). controlled(a,c,d). controlled(e,b,d).
strategic(X) | strategic(Y) :- makes(_,X,Y).
strategic(W) :- controlled(W,X,Y), strategic(X), strategic(Y).

?- strategic(X).
% expect: X = d
% also in some model: X = a
% also in some model: X = b
% also in some model: X = c
% also in some model: X = e
