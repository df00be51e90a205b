-- The kept points of each entity and year, combined over its lines by volume. Each stands in the group for its number
-- of lines, and those with two or more also stand in `2+`.
-- grain: risk, study, lines_written, entity, year
-- kind: view
with combined as (
    select
        risk,
        study,
        points.entity,
        points.year,
        points.percentile,
        count(*) as lobs,
        max(points.volume) / sum(points.volume) as largest_share,
        weighted_avg(points.ratio, points.volume) as ratio,
        weighted_avg(factors.factor, points.volume) as line_factor,
        weighted_avg(factors.risk_charge, points.volume) as line_charge
    from kept_points as points
    inner join study_factors as factors using (risk, study, lob)
    group by all
)

select
    *,
    unnest(case lobs when 1 then ['1'] when 2 then ['2', '2+'] when 3 then ['3', '2+'] else ['4+', '2+'] end)
        as lines_written
from combined
