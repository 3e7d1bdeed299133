gate(g1,and,a,b,x). gate(g2,or,x,c,y). gate(g3,and,y,b,z).
input(a,1). input(b,1). input(c,0). seen(z,0). seen(x,1).
{ broken(G) : gate(G,_,_,_,_) } 1.
value(W,V) :- input(W,V).
value(O,V & W) :- gate(G,and,I,J,O), value(I,V), value(J,W), not broken(G).
value(O,V ? W) :- gate(G,or,I,J,O), value(I,V), value(J,W), not broken(G).
value(O,0) ; value(O,1) :- gate(G,_,_,_,O), broken(G).
:- seen(W,V), not value(W,V).

?- broken(G).
% expect: no
% also in some model: G = g2
% also in some model: G = g3

?- value(W,V).
% expect: W = a, V = 1
% expect: W = b, V = 1
% expect: W = c, V = 0
% expect: W = x, V = 1
% expect: W = z, V = 0
% also in some model: W = y, V = 0
% also in some model: W = y, V = 1
