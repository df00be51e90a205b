-- Every point of every study, for both risks, kept or not.
-- grain: risk, study, entity, lob, year
-- kind: internal
select * exclude (scenario, exhibit) from scenario_points
where exhibit = 'study'
order by risk, study, lob, entity, year
