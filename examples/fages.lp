% Fages' program has no odd cycle and no stable model. It is not finitely recursive, so no finite module shows that,
% and `skepsis consistent` ends in unknown. A proof can still do with part of an infinite chain of dependencies.
q(X) :- q(f(X)).
q(X) :- not q(f(X)).
r(0).

?- q(0).   % expect: yes
