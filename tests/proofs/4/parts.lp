#include <incmode>.
at(0,0).
done :- at(2,_).
#program step(t).
1 { at((X+2)\6,t); at(X,t) } 1 :- at(X,t-1).
seen(X) :- at(X,t).
#program check(t).
:- query(t), not done, not seen(3).
