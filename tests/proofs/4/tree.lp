s(z). s(do(A,S)) :- s(S), act(A). act(l; r).
p(do(l,S)) | q(do(l,S)) :- s(S).
q(do(r,S)) :- s(S).
x :- p(S), q(S).
