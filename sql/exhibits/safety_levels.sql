-- How much each factor covers: the share of kept points at or below it (the company's view), the share of their premium
-- or reserves (the policyholder's), and the expected deficit beyond it (Report 6, section 9).
-- grain: study, risk, lob
select
    study,
    risk,
    lob,
    count(*) as points,
    study_factor as factor,
    count(*) filter (where ratio <= study_factor) / count(*) as share_of_points,
    mean_of(list(case when ratio <= study_factor then volume else 0 end)) / mean_of(list(volume)) as share_of_volume,
    mean_of(list(volume * greatest(ratio - study_factor, 0))) / mean_of(list(volume)) as expected_deficit
from kept_points
group by study, risk, lob, study_factor
order by study, risk, lob
