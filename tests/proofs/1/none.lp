a | b.
:- a.
:- b.
