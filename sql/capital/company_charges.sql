-- Reserve and premium risk of each company's latest statement that has an accident year of its own, under `[capital]
-- factors`. This is underwriting risk alone, and not total RBC. `company_charge_lines` has the working.
-- grain: company_code, statement_year, factors
with chosen as (
    select * from risk_charges
    semi join capital_settings using (factor_source, factors)
),

notes as (
    select
        company_code,
        string_agg(stand_in, '; ' order by stand_in) as stand_ins,
        bool_or(kind = 'years_apart') as years_apart
    from charge_notes
    group by all
),

weak as (
    select
        company_code,
        bool_or(fragile) as fragile
    from company_charge_lines
    where volume > 0
    group by all
)

select
    company_code,
    statement_year,
    factors,
    max(charge) filter (where risk = 'reserve') as reserve_charge,
    max(charge) filter (where risk = 'premium') as premium_charge,
    max(growth_charge) filter (where risk = 'reserve') as reserve_growth_charge,
    max(growth_charge) filter (where risk = 'premium') as premium_growth_charge,
    max(volume) filter (where risk = 'reserve') as reserves,
    max(volume) filter (where risk = 'premium') as premium,
    max(concentration_factor) filter (where risk = 'reserve') as reserve_concentration,
    max(concentration_factor) filter (where risk = 'premium') as premium_concentration,
    stand_ins,
    string_agg(reason, '; ' order by risk desc) as reason,
    max(indicated_charge) filter (where risk = 'reserve') as indicated_reserve_charge,
    max(indicated_charge) filter (where risk = 'premium') as indicated_premium_charge,
    weak.fragile,
    coalesce(notes.years_apart, false) as years_apart
from chosen
left join notes using (company_code)
left join weak using (company_code)
group by all
order by company_code
