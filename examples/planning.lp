% Planning over unbounded time, from an initial state that is not known.
%
% A lift is on floor 1, 2 or 3, and its door is open or shut. It moves only while the door is shut. A plan is a term
% do(Last, do(..., start)), so asking for a plan that works in every stable model asks for a conformant one.
% Try:  skepsis prove examples/planning.lp -q 'delivered(Plan)' -n 1 --explain

at(1, start) | at(2, start) | at(3, start).
open(start) | shut(start).

action(close; release; up; down).
plan(start).
plan(do(A, S)) :- action(A), plan(S).

shut(do(close, S)) :- plan(S).
open(do(release, S)) :- plan(S).
shut(do(A, S)) :- shut(S), action(A), A != release.
open(do(A, S)) :- open(S), action(A), A != close.

moves(do(up, S)) :- shut(S), at(F, S), F < 3.
moves(do(down, S)) :- shut(S), at(F, S), F > 1.
at(F + 1, do(up, S)) :- shut(S), at(F, S), F < 3.
at(F - 1, do(down, S)) :- shut(S), at(F, S), F > 1.
at(F, do(A, S)) :- at(F, S), action(A), not moves(do(A, S)).

delivered(S) :- at(1, S), open(S).

?- delivered(do(release, do(down, do(down, do(close, start))))).   % expect: yes
% One step down is too few if it started at the top.
?- delivered(do(release, do(down, do(close, start)))).             % expect: no
?- delivered(do(release, do(down, do(close, start)))) :- not at(3, start).   % expect: yes
