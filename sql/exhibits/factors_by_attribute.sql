-- The factor of each group of companies, by each further column of the companies file, such as a type of company.
-- The study's kept points are divided, and no filter is run again.
-- grain: study, risk, lob, attribute, value
select
    study,
    risk,
    lob,
    samples.attribute,
    samples.value,
    samples.points,
    samples.entities,
    samples.years,
    samples.factor,
    samples.factor - study_factors.factor as difference,
    too_few(samples.points, samples.percentile) as few_points,
    samples.fragile,
    samples.fragile_reason
from rated_samples as samples
inner join study_factors using (risk, study, lob)
where samples.attribute <> ''
order by study <> 'baseline', study, risk, lob, samples.attribute, samples.value
