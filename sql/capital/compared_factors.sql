-- The two factors of each comparison, for the lobs that have both, and whether they are on one basis. A range comes
-- from the ends of a study's intervals: the later factor's, or the earlier one's if the later has none.
-- grain: study, risk, lob
-- kind: internal
with sides as (
    select
        'study' as factor_source,
        study as factors,
        'study ' || study as label,
        risk,
        lob,
        factor,
        limited_factor,
        limited_low,
        limited_high,
        investment_adjustment,
        on_naic_basis,
        fragile
    from factor_charges
    union all by name
    select
        factor_source,
        factors,
        'the NAIC''s ' || factors || ' factors' as label,
        risk,
        lob,
        industry_factor as factor,
        industry_factor as limited_factor,
        investment_adjustment,
        true as on_naic_basis
    from given_factors
    where factor_source = 'naic'
)

select
    comparisons.study,
    later.risk,
    later.lob,
    comparisons.after_source,
    comparisons.after_factors,
    earlier.investment_adjustment as before_adjustment,
    later.investment_adjustment as after_adjustment,
    -- Each list holds the factor as charged, as indicated, and as it stands at the low and high end of the range.
    [
        earlier.limited_factor,
        earlier.factor,
        coalesce(if(later.limited_low is null, earlier.limited_high, null), earlier.limited_factor),
        coalesce(if(later.limited_low is null, earlier.limited_low, null), earlier.limited_factor)
    ] as before_cases,
    [
        later.limited_factor,
        later.factor,
        coalesce(later.limited_low, later.limited_factor),
        coalesce(later.limited_high, later.limited_factor)
    ] as after_cases,
    coalesce(later.limited_low, earlier.limited_low) is not null as has_range,
    coalesce(earlier.fragile, false) or coalesce(later.fragile, false) as fragile,
    case
        when earlier.on_naic_basis <> later.on_naic_basis
            then basis_gap(
                later.risk,
                if(later.on_naic_basis, earlier.label, later.label),
                if(later.on_naic_basis, later.label, earlier.label)
            )
    end as refusal
from comparisons
inner join sides as earlier
    on comparisons.before_source = earlier.factor_source and comparisons.before_factors = earlier.factors
inner join sides as later
    on
        comparisons.after_source = later.factor_source and comparisons.after_factors = later.factors
        and earlier.risk = later.risk and earlier.lob = later.lob
order by comparisons.study, later.risk, later.lob
