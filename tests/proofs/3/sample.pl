% The sample proofs name the parts of these clauses, so this file must not change.
happens(stop, 2.5).
stopped(Start, End) :- happens(stop, T), Start #< T, T #< End.
runs(T) :- T #> 1/3, not stopped(1/3, T).
apart(X, Z) :- X .<. Y, Y .<. Z.
whole(X) :- X #> 0, integer(X).
colour(red).
plain(X) :- atom(X).
