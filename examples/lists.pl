% Prolog spelling, with answers that Prolog's negation cannot give.
colour(red).
colour(green).

distinct([]).
distinct([X|T]) :- \+ member(X, T), distinct(T).

total([], 0).
total([_-Price|T], Sum) :- total(T, Rest), Sum is Rest + Price.

?- total([tea-3, cake-4], Sum).   % expect: Sum = 7
?- colour(C), distinct([red, C]). % expect: C = green
?- not member(X, [a, b]).         % expect: for every X, except X = a; X = b
