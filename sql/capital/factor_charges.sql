-- Each study's factors as charges after investment income, beside the NAIC's, and after the floor and the cap on change
-- that the settings ask for. A premium charge includes `[capital] expense_ratio`.
-- grain: study, risk, lob
with indicated as (
    select
        study,
        'premium' as risk,
        lob,
        prf as factor,
        prf_low as low,
        prf_high as high,
        points,
        fragile,
        fragile_reason,
        loss_basis = 'loss_lae' or expense_load > 0 as on_naic_basis
    from premium_risk_factors
    union all
    select
        study,
        'reserve' as risk,
        lob,
        rrf as factor,
        rrf_low as low,
        rrf_high as high,
        points,
        fragile,
        fragile_reason,
        sees_past_120_months as on_naic_basis
    from reserve_risk_factors
),

-- The latest pattern that the study could have known.
own_adjustments as (
    select
        studies.study,
        adjustments.*
    from studies
    inner join investment_adjustments as adjustments on studies.as_of_year >= adjustments.as_of_year
    inner join capital_settings
        on
            adjustments.pattern = capital_settings.adjustments
            and adjustments.interest_rate = capital_settings.interest_rate
    qualify adjustments.as_of_year = max(adjustments.as_of_year) over (partition by studies.study, adjustments.lob)
),

charges as (
    select
        study,
        risk,
        lob,
        indicated.points,
        indicated.factor,
        coalesce(
            if(risk = 'reserve', own.reserve_adjustment, own.premium_adjustment), naic.investment_adjustment
        ) as adjustment,
        coalesce(
            format('{} pattern of {} at {:g}%', own.pattern, own.as_of_year, 100 * own.interest_rate),
            naic.adjustment_source
        ) as adjustment_source,
        charge_after_income(risk, indicated.factor, adjustment, chosen.expense_ratio) as charge,
        chosen.naic_year,
        naic.industry_factor as naic_factor,
        charge_after_income(risk, naic_factor, naic.investment_adjustment, chosen.expense_ratio) as naic_charge,
        chosen.max_change * abs(naic_charge) as most_change,
        -- The limits on the charge, as limits on the factor. One that is not set is null.
        indicated.factor + (greatest(naic_charge - most_change, chosen.charge_floor) - charge) / adjustment as lowest,
        indicated.factor + (naic_charge + most_change - charge) / adjustment as highest,
        limited_factor_of(indicated.factor, lowest, highest) as limited_factor,
        greatest(least(charge, naic_charge + most_change), naic_charge - most_change, chosen.charge_floor)
            as limited_charge,
        indicated.* exclude (study, risk, lob, points, factor)
    from indicated
    inner join base_factors as naic using (risk, lob)
    left join own_adjustments as own using (study, lob)
    cross join capital_settings as chosen
    where indicated.factor is not null
)

select
    study,
    risk,
    lob,
    points,
    factor,
    adjustment as investment_adjustment,
    adjustment_source,
    charge,
    naic_year,
    naic_factor,
    naic_charge,
    if(on_naic_basis and naic_charge > 0, greatest(charge, 0) / naic_charge - 1, null) as change,
    limited_charge,
    limited_factor,
    if(on_naic_basis, null, basis_gap(risk, 'The study', 'the NAIC''s factors')) as warning,
    on_naic_basis,
    limited_factor <> factor as capped,
    limited_factor_of(low, lowest, highest) as limited_low,
    limited_factor_of(high, lowest, highest) as limited_high,
    fragile,
    fragile_reason
from charges
order by study <> 'baseline', study asc, risk desc, lob asc
