% A housing benefit, by weekly income in whole pounds and the number of children.
% One of its bands leaves a gap, which the first query finds.

claimant(Income,Children) :- Income >= 0, Income <= 5000, Children >= 0, Children <= 12.

% The full rate, up to a limit that rises with each child.
pays(Income,Children,120) :- claimant(Income,Children), Income < 200 + 50*Children.

% Above the limit it tapers off, by a pound for every two.
pays(Income,Children,Amount) :-
    claimant(Income,Children), Excess = Income - 200 - 50*Children, Excess > 0,
    Amount = 120 - Excess/2, Amount > 0.

pays(Income,Children,0) :- claimant(Income,Children), Income >= 440 + 50*Children.

assessed(Income,Children) :- pays(Income,Children,_).

% Whether savings are counted is for the council to say.
{ savings_count }.
supported(Income,Children) :- pays(Income,Children,Amount), Amount > 0, not savings_count.
supported(Income,Children) :- pays(Income,Children,Amount), Amount >= 20.

?- claimant(Income,Children), not assessed(Income,Children).
% expect: Income = 50*Children + 200, Children >= 0, Children <= 12

% Nobody gets less for earning less.
?- forall I, C, A, B: (A >= B :- pays(I,C,A), pays(I+1,C,B)).
% expect: yes

?- supported(Income,2).
% expect: Income >= 0, Income <= 299
% expect: Income >= 301, Income <= 501
