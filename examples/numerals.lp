% Even and odd numerals: a finitely recursive program with one infinite stable model.
even(0).
even(s(s(X))) :- even(X).
odd(s(0)).
odd(s(s(X))) :- odd(X).

?- even(s(s(s(s(0))))).   % expect: yes
?- odd(s(s(0))).          % expect: no
?- odd(X).
% expect: X = s(0)
% expect: X = s(s(s(0)))
% expect: ...
