% Events in continuous time. A kettle holds water at 20 degrees, and is switched on after half a minute.
% Nobody knows how full it is: it gains 25 degrees a minute if it is full, and 40 if it is not.

full :- not half_full.
half_full :- not full.

rate(25) :- full.
rate(40) :- half_full.

happens(switch_on, 0.5).
% The thermostat trips at the moment when the water boils.
happens(trip, T) :- happens(switch_on, Start), rate(R), R * (T - Start) #= 80.

stopped_between(Start, End) :- happens(trip, T), Start #< T, T #< End.
heating(T) :- happens(switch_on, Start), Start #< T, not stopped_between(Start, T).

temperature(20, T) :- happens(switch_on, Start), T #>= 0, T #=< Start.
temperature(Degrees, T) :-
    heating(T), happens(switch_on, Start), rate(R), Degrees #= 20 + R * (T - Start).
temperature(100, T) :- happens(trip, Trip), T #> Trip.

scalds(T) :- temperature(Degrees, T), Degrees #>= 60.

?- heating(T).
% expect: T #> 1r2, T #=< 5r2

?- scalds(T).
% expect: T #>= 21r10

?- forall Degrees, T: (Degrees #=< 100 :- temperature(Degrees, T)).
% expect: yes
