likes(al,ann,1). likes(al,bea,2). likes(al,cat,3). likes(bob,bea,1). likes(bob,ann,2). likes(bob,cat,3).
likes(cy,ann,1). likes(cy,cat,2). likes(cy,bea,3). likes(ann,bob,1). likes(ann,al,2). likes(ann,cy,3).
likes(bea,al,1). likes(bea,bob,2). likes(bea,cy,3). likes(cat,al,1). likes(cat,cy,2). likes(cat,bob,3).
man(al;bob;cy). woman(ann;bea;cat).
wed(M,W) : woman(W) :- man(M).
:- wed(M,W), wed(N,W), M != N.
:- wed(M,V), wed(N,W), likes(M,W,A), likes(M,V,B), A < B, likes(W,M,C), likes(W,N,D), C < D.

?- wed(M,W).
% expect: M = cy, W = cat
% also in some model: M = al, W = ann
% also in some model: M = al, W = bea
% also in some model: M = bob, W = ann
% also in some model: M = bob, W = bea
