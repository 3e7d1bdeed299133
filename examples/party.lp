% A party is outdoors or indoors, and nobody knows which yet. Who is sure of a seat?
outdoors :- not indoors.
indoors :- not outdoors.

barred(eve).
barred(friend(ann)).

gets(X, deckchair) :- outdoors, not barred(X).
gets(X, armchair) :- indoors, not barred(X).
seated(X) :- gets(X, _).

?- seated(ann).                % expect: yes
?- seated(X).                  % expect: for every X, except X = eve; X = friend(ann)
?- gets(ann, armchair).        % expect: no
?- gets(ann, S) :- indoors.    % expect: S = armchair
?- exists S: gets(ann, S).     % expect: yes
