arg(a;b;c;d;e;f).
att(a,b). att(b,a). att(a,c). att(b,c). att(c,d). att(e,f).
{ in(X) } :- arg(X).
defeated(X) :- att(Y,X), in(Y).
:- in(X), defeated(X).
defended(X) :- arg(X), defeated(Y) : att(Y,X).
:- in(X), not defended(X).
:- defended(X), not in(X).

?- in(X).
% expect: X = e
% also in some model: X = a
% also in some model: X = b
% also in some model: X = d

?- defeated(X).
% expect: X = f
% also in some model: X = a
% also in some model: X = b
% also in some model: X = c
