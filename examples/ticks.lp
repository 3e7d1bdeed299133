% A clock ticks and tocks in turn, for ever. `ticks.proof` shows by induction that it never does both.
tick(0).
tock(T+1) :- tick(T).
tick(T+1) :- tock(T).
both :- tick(T), tock(T).

?- not both.  % expect: yes
