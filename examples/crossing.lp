% The lights at a crossing, with a fault. Ask for `crash` with --credulous to see the shortest way to it.
%
% With `-c wait_for=red` a road opens only once the other is red, and `not crash` holds.
#const wait_for = amber.

time(0).
time(T+1) :- time(T).
crosses(north,east).
crosses(east,north).

light(R,red,0) :- crosses(R,_).
stopping(R,T) :- light(R,(red;wait_for),T).
{ open(R,T) : crosses(R,S), light(R,red,T), stopping(S,T) } 1 :- time(T).
{ close(R,T) } :- light(R,green,T).
{ clear(R,T) } :- light(R,amber,T).

light(R,green,T+1) :- open(R,T).
light(R,amber,T+1) :- close(R,T).
light(R,red,T+1) :- clear(R,T).
light(R,C,T+1) :- light(R,C,T), not open(R,T), not close(R,T), not clear(R,T).

crash :- time(T), not light(north,red,T), not light(east,red,T).

?- not crash.  % expect: no
