-- Each entity's factors as they would have been fitted at every year-end, from the statements up to then. The line's
-- factor plus the steps is the fitted factor. A step is its terms times their `fitted_coefficients`.
-- grain: study, risk, as_of_year, entity, lob
with steps as (
    select
        *,
        line_cycle * line_cycle_coefficient + industry_cycle * industry_cycle_coefficient as cycle_step,
        smallness * smallness_coefficient as size_step,
        own_level * own_level_coefficient as level_step,
        own_scatter * own_scatter_coefficient + line_margin * line_margin_coefficient as volatility_step,
        reserve_gap * reserve_gap_coefficient as gap_step,
        line_factor + size_step + level_step + volatility_step + gap_step as without_cycle,
        -- No outcome is below no losses at all, or a release of the whole reserve.
        least(if(risk = 'premium', 0, -1), line_factor) as lowest
    from fitted_terms
    inner join scenarios using (scenario)
)

select
    study,
    risk,
    as_of_year,
    entity,
    lob,
    year,
    size,
    credibility,
    line_factor,
    cycle_step,
    size_step,
    level_step,
    volatility_step,
    gap_step,
    greatest(lowest - without_cycle - cycle_step, 0) as floor_step,
    greatest(without_cycle + cycle_step, lowest) as fitted_factor,
    greatest(without_cycle, lowest) as long_run_factor,
    line_cycle,
    industry_cycle,
    smallness,
    own_level,
    own_scatter,
    line_margin,
    reserve_gap
from steps
order by study, risk, as_of_year, lob, entity
