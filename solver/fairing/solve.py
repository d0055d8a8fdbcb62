from __future__ import annotations
from dataclasses import dataclass, fields, replace
from typing import NamedTuple
import numpy as np
from .. import bezier
from ..layout import Layout
from ..notes import Finding, Kind, found
from ..shape import find_flats
from ..tridiagonal import solve_tridiagonal
from ..vectors import *

P = dict(gam=1.0, gam_hair=0.5, hair=-0.3, asym=0.175, asymc=0.0, size=0.0, ext=0.75, rlo=0.0, rhi=1.25, mturn=0.2, mtwist=0.1, e=2.5, soft=2, warm=0, clamp=1.9, back=-0.4, grow=0.4, ch=0.0, hsize=0.0, convex=0.175, hmin=0.0, rho=.97, ssize=0., chs=0., late=1.)
LOG = []

class Faired(NamedTuple):
    tangents: Array
    leaving: Array
    arriving: Array
    findings: list

    def cubics(self, paths, spans):
        following = paths.layout.next[spans]
        return bezier.hermite(pick(paths.points, spans), pick(paths.points, following), pick(self.tangents*self.leaving, spans), pick(self.tangents*self.arriving, following))

@dataclass
class S:
    L: Layout
    U: Array
    Ui: Array
    c: Array
    ci: Array
    Ni: Array
    No: Array
    hand: Array
    pinned: Array
    end: Array
    ratio: Array
    t: Array
    a: Array
    b: Array
    fa: Array
    fb: Array
    loose: Array
    def take(self, slots, L):
        return S(L, *(pick(getattr(self, f.name), slots) for f in fields(self)[1:]))

def round_tangents(s, i):
    U, Ui = pick(s.U, i), pick(s.Ui, i)
    th = angle(Ui, U)
    g = P['gam'] + (P['gam_hair']-P['gam'])*np.clip((th-1)/1.2,0,1)
    w = (s.ci[i]/s.c[i])**g * (s.fb[i]/s.fa[i])**2
    lim = np.maximum(P['clamp'], th/2)
    phi = np.clip(th*w/(1+w), th-lim, lim)
    return turned(Ui, U, phi)

def rule(s):
    L = s.L
    tn = L.ahead(s.t)
    c0, c1 = dot(s.t, s.U), dot(tn, s.U)
    m = np.maximum(0, (c0+c1)/2)
    h = (2/3)*s.c/(1+m)
    # bend: 1-cos of whole turn
    turn = 1-dot(s.t, tn)
    tot = 2-c0-c1
    sk = (c0-c1)/(tot+1e-3)
    conv = np.clip(turn/(2*tot+1e-3),0,1)
    h = h*(1+P['size']*tot*conv/2+P['ssize']*(1-conv)*tot/2+P['hsize']*(1-conv)*tot/(tot+1e-3)+P['hmin']*conv*sk*sk)
    sk = sk*(P['asym']*conv+P['convex']*(1-conv))+P['asymc']*(c0-c1)
    a, b = h*(1+sk), L.behind(h*(1-sk))
    r = (s.ci-s.c)/(s.ci+s.c)*~s.end
    r = r*(P['ch']+P['chs']*(1-dot(s.U,s.Ui)))
    return a*(1+r), b*(1-r)

def arms(s):
    L = s.L
    a, b = s.a*s.fa, s.b*s.fb
    D = s.U*s.c
    return a, b, L.behind(D-a*s.t), D-L.ahead(b*s.t)

def solve(s, hold):
    L = s.L
    a, b, A, B = arms(s)
    wa, wb = 1/(a*a), 1/(b*b)
    lam = 1/(norm(A*wb+B*wa)+TINY)
    fixed = s.pinned | s.loose | hold
    lam *= ~fixed
    lower, upper = L.behind(a)*wb*lam, L.ahead(b)*wa*lam
    big = np.maximum(1, (lower+upper)*0)
    rhs = s.Ui*(s.ci*wb*lam)+s.U*(s.c*wa*lam)+s.t*fixed
    for e, o, near, far, U, c, co in ((L.starts, 1, a, b, s.U, s.c, upper), (L.ends, -1, b, a, s.Ui, s.ci, lower)):
        e = e[s.end[e] & ~fixed[e]]
        if not len(e): continue
        n, f, r = near[e]/c[e], far[e+o]/c[e], s.ratio[e]
        g = (r*(1-n)/f**2+f/n**2)/((1-f)/n**2+r*n/f**2)
        u = U[:, e]
        c1 = dot(s.t[:, e+o], u); s1 = np.sqrt(np.maximum(1-c1*c1,0))
        g = np.minimum(g, 0.98/(s1+1e-9))
        g = np.where(abs(g-1)<0,1,g)
        lower[e]=upper[e]=0
        co[e] = g
        rhs[:, e] = u*(np.sqrt(1-(g*s1)**2)+g*c1)
    m = solve_tridiagonal(L, lower, upper, rhs)
    n = norm(m)
    s.t = m/n
    s.a = s.a*n; s.b = s.b*n
    return n

def fix(X0, X1, Y0, Y1, axis, margin):
    x0, x1 = cross(axis, X0), cross(axis, X1)
    F00, F10, F01, F11 = dot(x0,Y0), dot(x1,Y0), dot(x0,Y1), dot(x1,Y1)
    ha, hb = np.maximum(F00-F10+F01-F11,0)/2, np.maximum(F00-F01+F10-F11,0)/2
    d = np.maximum(margin*F00-F11,0)/(ha*ha+hb*hb+TINY)
    return [(1-np.minimum(d*h,P['rho']))**(1/P['e']) for h in (ha,hb)]

def repair(s, hold, soft, late):
    L = s.L
    a, b, A, B = arms(s)
    A /= np.maximum(dot(A, s.Ui), .2*s.ci); B /= np.maximum(dot(B, s.U), .2*s.c)
    free = ~(s.pinned | s.loose | s.end)
    ka, kb = np.ones(L.size), np.ones(L.size)
    bad = np.zeros(L.size, bool)
    mt, mw = P['mturn'], P['mtwist']
    if late: mt*=P['late']; mw*=P['late']
    i = np.flatnonzero(free & ~hold & (triple(A,B,s.No) < soft*mt*triple(s.Ui,s.U,s.No)))
    x, y = fix(*(pick(v,i) for v in (s.Ui,A,s.U,B,s.No)), mt)
    np.minimum.at(ka, L.previous[i], x); np.minimum.at(kb, L.next[i], y); bad[i]=True
    j = np.flatnonzero(~free & ~hold)
    t = pick(s.t,j)
    i = j[triple(pick(A,j),t,pick(s.Ni,j)) < 0]
    x, y = fix(*(pick(v,i) for v in (s.Ui,A,s.t,s.t,s.Ni)), mt)
    np.minimum.at(ka, L.previous[i], x**1.5); bad[i]=True
    i = j[triple(t,pick(B,j),pick(s.No,j)) < 0]
    x, y = fix(*(pick(v,i) for v in (s.t,s.t,s.U,B,s.No)), mt)
    np.minimum.at(kb, L.next[i], y**1.5); bad[i]=True
    X0, X1, Y0, Y1 = np.where(free,s.Ui,s.t), np.where(free,A,s.t), L.ahead(np.where(free,s.U,s.t)), L.ahead(np.where(free,B,s.t))
    ax = -s.U*s.hand
    i = np.flatnonzero(~hold & ~L.ahead(hold) & (triple(X1,Y1,ax) < soft*mw*triple(X0,Y0,ax)))
    x, y = fix(*(pick(v,i) for v in (X0,X1,Y0,Y1,ax)), mw)
    np.minimum.at(ka, L.previous[i], x); np.minimum.at(kb, L.next[L.next[i]], y); bad[i]=True; bad[L.next[i]]=True
    if P['grow']:
        ga, gb = L.ahead(kb)**-P['grow'], L.behind(ka)**-P['grow']
        ka = np.where(ka<1,ka,np.minimum(ga,1.25/s.fa)); kb = np.where(kb<1,kb,np.minimum(gb,1.25/s.fb))
    s.fa = s.fa*ka; s.fb = s.fb*kb
    return bad

def fair(pieces, slack=1.0, preserve_shape=True):
    p, sh = pieces.paths, pieces.shape
    L = p.layout
    n = L.size
    k = p.turns*2/(norm(p.steps+L.behind(p.steps))+TINY)
    ratio = np.ones(n)
    for e,o,c in ((L.starts,1,p.chords),(L.ends,-1,p.chords_in)):
        e = e[L.counts[~L.closed]>3]
        k1,k2 = k[:,e+o],k[:,e+2*o]
        q = dot(k1,k2)/(dot(k1,k1)+TINY)
        ratio[e] = np.clip(1+P['ext']*(1-q)*c[e]/c[e+o],P['rlo'],P['rhi'])
    s = S(L,p.along,p.along_in,p.chords,p.chords_in,sh.side_in*preserve_shape,sh.side_out*preserve_shape,sh.hand*preserve_shape,pieces.pinned,L.is_end,ratio,np.zeros((3,n)),np.ones(n),np.ones(n),np.full(n,slack),np.full(n,slack),np.zeros(n,bool))
    s.t = round_tangents(s, np.arange(n))
    s.t[:,s.pinned] = pieces.pins[:,s.pinned]
    for e,o,U in ((L.starts,1,s.U),(L.ends,-1,s.Ui)):
        e = e[~s.pinned[e]]
        s.t[:,e] = 2*dot(s.t[:,e+o],U[:,e])*U[:,e]-s.t[:,e+o]
    s.a, s.b = rule(s)
    _,_,A,B = arms(s)
    A,B = unit(A),unit(B)
    s.loose = ~s.pinned & ~s.end & (p.cosines<0) & ((dot(A,B) < P['hair']) | (dot(A+B,s.t)<0))
    if preserve_shape:
        fl = find_flats(p, sh)
        s.loose |= (fl ^ L.behind(fl)) & ~s.pinned & ~s.end
    hold = np.zeros(n,bool)
    LOG.clear()
    fresh = np.ones(n,bool)
    for r in range(40):
        if r:
            a,b = rule(s)
            s.a, s.b = np.where(fresh,a,s.a), np.where(fresh,b,s.b)
        i = np.flatnonzero(s.loose)
        s.t[:,i] = round_tangents(s,i)
        m = solve(s, hold)
        wild = ~s.pinned & ~s.end & ~s.loose & ((np.minimum(dot(s.t,s.U),dot(s.t,s.Ui)) < P['back'])|(m>2)|(m<.5))
        s.loose |= wild
        if r < P['warm']: continue
        soft = r < P['warm']+P['soft']
        bad = repair(s, hold, soft, r>6) | wild
        if r > 14: s.loose |= bad & ~s.pinned & ~s.end
        LOG.append(int(bad.sum()))
        if not soft:
            if not bad.any(): break
            fresh = L.near(np.flatnonzero(bad),2)
    LOG.append(('loose',int(s.loose.sum())))
    return Faired(s.t, s.a*s.fa, s.b*s.fb, [])
