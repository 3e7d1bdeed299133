node(a;b;c;d;e).
arc(a,(b;c)). arc(b,(c;d)). arc(c,(b;d;a)). arc(d,(e;b)). arc(e,(a;c)).
1 { go(X,Y) : arc(X,Y) } 1 :- node(X).
1 { go(X,Y) : arc(X,Y) } 1 :- node(Y).
reached(Y) :- go(a,Y).
reached(Y) :- reached(X), go(X,Y).
:- node(X), not reached(X).

?- go(X,Y).
% expect: X = d, Y = e
% also in some model: X = a, Y = b
% also in some model: X = a, Y = c
% also in some model: X = b, Y = c
% also in some model: X = b, Y = d
% also in some model: X = c, Y = a
% also in some model: X = c, Y = b
% also in some model: X = c, Y = d
% also in some model: X = e, Y = a
% also in some model: X = e, Y = c
