% Abstract argumentation: the stable models are the stable extensions. Ask which arguments every one accepts.
% Two witnesses contradict each other, yet either one defeats the alibi, so guilt is a floating conclusion.

argument(saw_knife; saw_gun; alibi; guilty).
attacks(saw_knife, saw_gun).  attacks(saw_gun, saw_knife).
attacks(saw_knife, alibi).    attacks(saw_gun, alibi).
attacks(alibi, guilty).

accepted(A) :- argument(A), not defeated(A).
defeated(A) :- attacks(B, A), accepted(B).

?- accepted(A).   % expect: A = guilty
?- defeated(A).   % expect: A = alibi
?- accepted(saw_knife) | accepted(saw_gun).   % expect: yes
