% The sample proof names the parts of these rules, so this file must not change.
on(T) ; on(T+2).
{ early(T) } :- T+0 < 0.
:- early(T), T+0 < 5.
