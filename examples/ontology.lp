% An ontology in the style of FDNC. Every person has a mother and a father, so each stable model is infinite.
% Ask about ancestors who have no name, and see `skepsis analyze` on it.

person(eve).
royal(eve).

parent(X, mother(X)) :- person(X).
parent(X, father(X)) :- person(X).
person(Y) :- parent(_, Y).

% Royalty comes through one parent or the other.
heir(X, mother(X)) | heir(X, father(X)) :- royal(X).
royal(Y) :- heir(_, Y).
titled(X) :- royal(X).

?- person(father(mother(eve))).                 % expect: yes
?- royal(mother(eve)).                          % expect: no
?- titled(mother(eve)) | titled(father(eve)).   % expect: yes
?- royal(father(eve)) :- not royal(mother(eve)).   % expect: yes
