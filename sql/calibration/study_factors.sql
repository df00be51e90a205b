-- The factor of each study as it stands, which the exhibits compare themselves with.
-- grain: risk, study, lob
-- kind: view
select * from scenario_factors
where exhibit = 'study'
