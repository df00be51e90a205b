-- Each study's factors as charges after investment income, beside the NAIC's, and after the floor and the cap on change
-- that the settings ask for. A premium charge includes `[capital] expense_ratio`.
-- grain: study, risk, lob
with indicated as (
    select
        study,
        'premium' as risk,
        lob,
        prf as factor,
        points,
        if(
            loss_basis = 'loss_dcc' and expense_load = 0,
            'The study leaves out adjusting and other expense, which the NAIC''s premium factors include, so its '
            || 'charges are too low beside theirs. The study''s expense_load adds it.',
            null
        ) as warning
    from premium_risk_factors
    union all
    select
        study,
        'reserve' as risk,
        lob,
        rrf as factor,
        points,
        if(
            (select bool_or(company_statements.from_cas_database) from company_statements),
            'The CAS database shows no development past 120 months, which the NAIC''s reserve factors include.',
            null
        ) as warning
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
        -- GREATEST and LEAST pass over a null, which is a limit that is not set.
        chosen.max_change * abs(naic_charge) as most_change,
        greatest(
            least(greatest(charge, naic_charge - most_change), naic_charge + most_change), chosen.charge_floor
        ) as limited_charge,
        indicated.warning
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
    if(naic_charge > 0, greatest(charge, 0) / naic_charge - 1, null) as change,
    limited_charge,
    factor + (limited_charge - charge) / adjustment as limited_factor,
    warning
from charges
order by study <> 'baseline', study asc, risk desc, lob asc
