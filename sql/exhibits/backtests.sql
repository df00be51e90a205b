-- How often later ratios exceeded a factor of each risk. The factor is calibrated from the statements up to
-- `as_of_year`, by the study or by the current method, and tested on the points that the full study keeps.
-- grain: risk, study, lob, method, as_of_year
-- kind: internal
with current_method as (
    select
        'premium' as risk,
        * exclude (prf),
        prf as factor
    from current_method_factors
    union all by name
    select
        'reserve' as risk,
        statement_year,
        lob,
        'loss_dcc' as loss_basis,
        points,
        rrf as factor
    from rrf_current_method
),

factors as (
    select
        risk,
        study,
        lob,
        'study' as method,
        as_of_year,
        percentile,
        points,
        factor
    from scenario_factors
    where exhibit = 'backtest' and points > 0
    union all
    select
        risk,
        study_factors.study,
        lob,
        'current' as method,
        current_method.statement_year as as_of_year,
        0.875 as percentile,
        current_method.points,
        current_method.factor * (1 + study_factors.expense_load) as factor
    from study_factors
    inner join current_method using (risk, lob, loss_basis)
),

counted as (
    select
        factors.*,
        tested.year,
        tested.expense_load,
        count(*) as tested_points,
        count(*) filter (where tested.ratio > factors.factor) as exceeded,
        -- Both methods are scored at the study's percentile, so that their losses can be compared.
        mean_of(list(pinball_loss(tested.ratio, factors.factor, tested.percentile))) as pinball_loss
    from factors
    inner join kept_points as tested using (risk, study, lob)
    where tested.year = tested_year(risk, factors.as_of_year)
    group by all
)

select
    *,
    exceeded / tested_points as exceeded_share,
    round(1 - percentile, 12) as expected_share,
    too_few(points, percentile) as few_points
from counted
order by risk, study, lob, method, as_of_year
