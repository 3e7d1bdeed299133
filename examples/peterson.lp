% Peterson's lock. Two processes are scheduled in any order, for ever. Can both be inside at once?
%
% Ask with --explain for the invariant, and with --proof for an induction that `skepsis check` accepts.
time(0).
time(T+1) :- time(T).
other(a,b).
other(b,a).

1 { runs(a,T); runs(b,T) } 1 :- time(T).

% A process raises its flag, gives the turn away, and enters when the other has no flag up or it has the turn.
at(P,idle,0) :- other(P,_).
goes(P,flagged,T) :- runs(P,T), at(P,idle,T).
goes(P,waiting,T) :- runs(P,T), at(P,flagged,T).
goes(P,inside,T) :- runs(P,T), at(P,waiting,T), other(P,Q), at(Q,idle,T).
goes(P,inside,T) :- runs(P,T), at(P,waiting,T), turn(P,T).
goes(P,idle,T) :- runs(P,T), at(P,inside,T).
at(P,L,T+1) :- goes(P,L,T).
at(P,L,T+1) :- at(P,L,T), not goes(P,_,T).

turn(a,0).
turn(Q,T+1) :- goes(P,waiting,T), other(P,Q).
turn(P,T+1) :- turn(P,T), not goes(P,waiting,T).

clash :- at(a,inside,T), at(b,inside,T).

#show at/3.
#show turn/2.

?- not clash.  % expect: yes
