% A lock takes any list of digits, and stays shut for all but one. Can it be opened, whether or not the guard is awake?
%
% Nothing says which lists there are to try, so counting through all terms would never get there.
% Rewriting fails shut(Try) by the counter-support {combination(Try)}, and unification finds the list.
combination([3,1,4,1,5,9,2,6]).
shut(Try) :- not combination(Try).

awake :- not asleep.
asleep :- not awake.
opens(Try, quietly) :- asleep, not shut(Try).
opens(Try, loudly) :- awake, not shut(Try).
breached :- opens(_, _).

?- breached.  % expect: yes
