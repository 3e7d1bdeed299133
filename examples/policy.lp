% An access policy whose rules conflict. Each stable model is one way to resolve the conflicts, so what holds in all
% of them is safe to rely on. Ask who is allowed whatever the resolution, and that no access goes unlogged.
% Try:  skepsis prove examples/policy.lp -q 'logged(bo, payroll)' --explain

member(ada, finance).  member(bo, finance).  member(bo, contractors).  member(cy, contractors).
within(finance, staff).
grants(staff, wiki).  grants(finance, payroll).
forbids(contractors, payroll).

belongs(U, G) :- member(U, G).
belongs(U, H) :- belongs(U, G), within(G, H).

allowed(U, F) :- belongs(U, G), grants(G, F), not denied(U, F).
denied(U, F) :- belongs(U, G), forbids(G, F), not allowed(U, F).

logged(U, F) :- allowed(U, F).
logged(U, F) :- denied(U, F).

#pred belongs(U, G) :: "@(U) belongs to @(G)".
#pred allowed(U, F) :: "@(U) may read @(F)".
#pred denied(U, F) :: "@(U) is refused @(F)".
#pred logged(U, F) :: "a request by @(U) for @(F) is logged".

?- allowed(U, payroll).    % expect: U = ada
?- allowed(bo, payroll).   % expect: no
?- logged(bo, payroll).    % expect: yes
?- forall U, F: not (allowed(U, F), denied(U, F)).   % expect: yes
