-- Reserve and premium risk of each company's latest statement that has an accident year of its own, under `[capital]
-- factors`. This is underwriting risk alone, and not total RBC. `company_charge_lines` has the working.
-- grain: company_code, statement_year, factors
with chosen as (
    select * from risk_charges
    semi join capital_settings using (factor_source, factors)
),

stand_ins_by_lob as (
    select
        company_code,
        unnest([
            if(volume_source = 'part_2_less_part_3', 'Part 2 less Part 3 for reserves', null),
            if(volume_source = 'earned' and volume > 0, 'earned premium for written', null),
            if(volume_source = 'share_of_written', 'written premium shared among lobs by earned premium', null),
            if(risk = 'premium' and company_average > 0 and loss_ratio_from_part_2, 'Part 2 for loss ratios', null),
            if(has_own_expense_ratio, null, 'the expense ratio of the settings'),
            if(growth_rate is null, 'no growth', null),
            if(volume > 0 and coalesce(direct_loss_sensitive, assumed_loss_sensitive) is null, 'no discount', null)
        ]) as stand_in
    from charge_inputs
    left join company_experience using (company_code, statement_year, lob)
),

named_stand_ins as (
    select
        company_code,
        string_agg(distinct stand_in, '; ' order by stand_in) as stand_ins
    from stand_ins_by_lob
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
    string_agg(reason, '; ' order by risk desc) as reason
from chosen
left join named_stand_ins using (company_code)
group by all
order by company_code
