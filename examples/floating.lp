% A floating conclusion: r(f(X)) holds in every stable model, but for a different reason in each.
p(X) :- not q(X).
q(X) :- not p(X).
r(f(X)) :- not p(X).
r(f(X)) :- not q(X).

?- r(Y).               % expect: Y = f(X)
?- p(a).               % expect: no
?- q(X) :- not p(X).   % expect: for every X
