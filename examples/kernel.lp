% An inconsistent program with a finite unstable kernel. Try `skepsis modules` and `skepsis consistent` on it.
p(f(X)) :- p(X), q(X).
q(X) :- s(X).
u(X) :- not u(X).
z(X) :- p(X).
s(a).

% It entails everything.
?- z(a).       % expect: yes
?- not z(a).   % expect: yes
