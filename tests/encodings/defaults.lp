bird(tweety;sam;pingu). penguin(pingu). wounded(sam) ; healthy(sam).
flies(X) :- bird(X), not -flies(X).
-flies(X) :- penguin(X).
-flies(X) :- wounded(X).
grounded(X) :- bird(X), not not -flies(X).
name(tweety,"Tweety \"T\"").
famous(N) :- flies(X), name(X,N).

?- flies(X).
% expect: X = tweety
% also in some model: X = sam

?- grounded(X).
% expect: X = pingu
% also in some model: X = sam

?- famous(N).
% expect: N = "Tweety \"T\""
