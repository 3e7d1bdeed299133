% Diagnosis of a lamp circuit. The stable models are the sets of at most two faults that fit what was seen.
% Ask which parts are certainly sound, which could be faulty (--credulous), and what a further test would settle.

part(battery; fuse; switch; bulb(left); bulb(right)).
{ faulty(P) : part(P) } 2.

live(bus) :- not faulty(battery), not faulty(fuse).
live(lamps) :- live(bus), not faulty(switch).
lit(B) :- part(bulb(B)), live(lamps), not faulty(bulb(B)).
radio :- live(bus).

% Seen: the radio plays, and both lamps are dark.
:- not radio.
:- lit(_).

#show faulty/1.

?- part(P), not faulty(P).
% expect: P = battery
% expect: P = fuse
?- faulty(P).                                 % expect: no
?- exists P: faulty(P).                       % expect: yes
?- faulty(switch) :- not faulty(bulb(left)).  % expect: yes
