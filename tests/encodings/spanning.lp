link(1,2). link(2,3). link(1,3). link(3,4). link(4,5).
node(X) :- link(X,_). node(Y) :- link(_,Y).
{ use(X,Y) } :- link(X,Y).
joined(1).
joined(Y) :- node(Y), 1 <= #count { X : use(X,Y), joined(X) ; X : use(Y,X), joined(X) }.
:- node(X), not joined(X).
:- N = #count { X : node(X) }, #count { X,Y : use(X,Y) } >= N.

?- use(X,Y).
% expect: X = 3, Y = 4
% expect: X = 4, Y = 5
% also in some model: X = 1, Y = 2
% also in some model: X = 1, Y = 3
% also in some model: X = 2, Y = 3
