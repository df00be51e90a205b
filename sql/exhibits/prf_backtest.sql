-- How often the next year's loss ratios exceeded a factor. The factor is calibrated from the statements up to
-- `as_of_year`, by the study or by the current method, and tested on the next accident year's points that the full
-- study keeps. Both methods are put on the study's loss basis and expense load.
-- grain: study, lob, method, as_of_year
with factors as (
    select
        study,
        lob,
        'study' as method,
        as_of_year,
        percentile,
        points,
        prf
    from scenario_factors
    where exhibit = 'backtest' and points > 0
    union all
    select
        study_factors.study,
        lob,
        'current' as method,
        by_statement.statement_year as as_of_year,
        0.875 as percentile,
        by_statement.points,
        by_statement.prf * (1 + study_factors.expense_load) as prf
    from study_factors
    inner join current_method_factors as by_statement using (lob, loss_basis)
)

select
    factors.study,
    factors.lob,
    factors.method,
    factors.as_of_year,
    tested.accident_year,
    factors.points,
    factors.prf,
    count(*) as tested_points,
    count(*) filter (where tested.loss_ratio > factors.prf) as exceeded,
    exceeded / tested_points as exceeded_share,
    round(1 - factors.percentile, 12) as expected_share,
    too_few(factors.points, factors.percentile) as few_points,
    tested.expense_load
from factors
inner join kept_points as tested
    on factors.study = tested.study and factors.lob = tested.lob and factors.as_of_year + 1 = tested.accident_year
group by
    factors.study, factors.lob, factors.method, factors.as_of_year, tested.accident_year, factors.points, factors.prf,
    factors.percentile, tested.expense_load
order by factors.study, factors.lob, factors.method, factors.as_of_year
