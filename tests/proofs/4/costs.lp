% An optimal model that needs lines for its minimality, at two priorities.
a | b. a :- b. b :- a.
{ take(1..3) }.
:- not take(1), not take(2).
:~ take(N), a. [N@2,N]
:~ not take(3). [1@1]
