% A farmer ferries a wolf, a goat and a cabbage across a river, written for clingo's incremental mode.
%
% `skepsis consistent` gives a shortest plan. With `-c seats=0` it proves that no horizon has one.
#include <incmode>.
#const seats = 1.

item(wolf; goat; cabbage).
eats(wolf,goat; goat,cabbage).
across(left,right; right,left).
at(farmer,left,0).
at(X,left,0) :- item(X).

#program step(t).
{ carry(X,t) : item(X), at(X,B,t-1) } seats :- at(farmer,B,t-1).
at(farmer,C,t) :- at(farmer,B,t-1), across(B,C).
at(X,C,t) :- carry(X,t), at(farmer,C,t).
at(X,B,t) :- item(X), at(X,B,t-1), not carry(X,t).
:- eats(X,Y), at(X,B,t), at(Y,B,t), not at(farmer,B,t).

#program check(t).
:- query(t), item(X), not at(X,right,t).

#show carry/2.

?- carry(goat,1).  % expect: yes
